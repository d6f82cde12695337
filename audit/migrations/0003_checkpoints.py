from django.db import migrations, models

GUARD = """
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_checkpoint
    FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse_change();
"""


class Migration(migrations.Migration):
    dependencies = [("audit", "0002_guard_the_log")]

    operations = [
        migrations.CreateModel(
            name="Checkpoint",
            fields=[
                (
                    "size",
                    models.BigIntegerField(
                        primary_key=True, serialize=False, verbose_name="records"
                    ),
                ),
                (
                    "at",
                    models.DateTimeField(
                        help_text="By the server's clock, and not signed.", verbose_name="signed at"
                    ),
                ),
                ("note", models.TextField()),
            ],
            options={"default_permissions": ("view",)},
        ),
        migrations.CreateModel(
            name="Subtree",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("hash", models.BinaryField()),
            ],
            options={"default_permissions": ()},
        ),
        migrations.CreateModel(
            name="Verification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="verified at")),
                ("by", models.TextField(verbose_name="verified by")),
                ("size", models.BigIntegerField(verbose_name="records")),
                ("ok", models.BooleanField(verbose_name="passed")),
                (
                    "problems",
                    models.JSONField(default=list, help_text="Sentences, in the order found."),
                ),
            ],
            options={"get_latest_by": "at", "default_permissions": ("view",)},
        ),
        migrations.RunSQL([GUARD]),
    ]
