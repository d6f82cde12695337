from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("ledger", "0003_open_rounds")]

    operations = [
        migrations.CreateModel(
            name="UnfinishedImport",
            fields=[
                ("name", models.TextField(primary_key=True, serialize=False)),
                ("began", models.DateTimeField()),
            ],
            options={"default_permissions": ()},
        ),
    ]
