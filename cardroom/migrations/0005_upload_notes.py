from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("cardroom", "0004_alerts")]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="notes",
            field=models.JSONField(
                default=list, help_text="What was left out of a sheet, or assumed."
            ),
        ),
    ]
