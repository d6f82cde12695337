from django.db import migrations

GUARD = """
CREATE FUNCTION ledger_balances(amounts bigint[]) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    total bigint := 0;
    amount bigint;
BEGIN
    FOREACH amount IN ARRAY amounts LOOP
        total := total + amount;
    END LOOP;
    RETURN total IS NOT DISTINCT FROM 0;
END $$;

-- A constraint, unlike a trigger, holds for a superuser in replica mode too.
ALTER TABLE ledger_entry ADD CONSTRAINT entry_balances CHECK (
    ledger_balances(amounts)
    AND cardinality(accounts) = cardinality(amounts)
    AND cardinality(parties) = cardinality(amounts)
);

CREATE TRIGGER append_only BEFORE UPDATE OR TRUNCATE ON ledger_entry
    FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse_change();

-- A rebuild must be able to remove an entry that the log does not give.
CREATE TRIGGER removed_by_rebuild_only BEFORE DELETE ON ledger_entry FOR EACH STATEMENT
    WHEN (current_setting('cardroom.rebuilding', true) IS DISTINCT FROM 'on')
    EXECUTE FUNCTION audit_refuse_change();
"""


class Migration(migrations.Migration):
    dependencies = [("audit", "0002_guard_the_log"), ("ledger", "0001_initial")]

    operations = [migrations.RunSQL([GUARD])]
