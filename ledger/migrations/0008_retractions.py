from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("ledger", "0007_editions_and_bank_shares")]

    operations = [
        migrations.AddField(
            model_name="round", name="retractions", field=models.SmallIntegerField(db_default=0)
        )
    ]
