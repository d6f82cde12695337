from django.db import migrations, models

POSTED_ON = models.DateField(help_text="Later than `day` if that was closed.", default="2026-12-01")


class Migration(migrations.Migration):
    dependencies = [("ledger", "0004_unfinished_imports")]

    operations = [
        migrations.AddField("award", "posted_on", POSTED_ON, preserve_default=False),
        migrations.AddField("bigwin", "posted_on", POSTED_ON, preserve_default=False),
        migrations.AlterField("bigwin", "day", models.DateField(verbose_name="gaming day")),
    ]
