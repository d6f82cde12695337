from django.db import migrations

GUARD = """
CREATE FUNCTION access_refuse_rename() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'the log knows % by name, so they cannot be renamed or deleted', OLD.username
        USING ERRCODE = 'integrity_constraint_violation', HINT = 'Disable the person instead.';
END $$;

CREATE TRIGGER never_renamed BEFORE UPDATE OF username ON auth_user FOR EACH ROW
    WHEN (OLD.username <> NEW.username) EXECUTE FUNCTION access_refuse_rename();
CREATE TRIGGER never_deleted BEFORE DELETE ON auth_user FOR EACH ROW
    EXECUTE FUNCTION access_refuse_rename();
"""


class Migration(migrations.Migration):
    dependencies = [("access", "0001_initial"), ("auth", "0012_alter_user_first_name_max_length")]

    operations = [migrations.RunSQL([GUARD])]
