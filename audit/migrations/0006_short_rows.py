"""Lets a row hold a record in short. Stored rows depend on these functions, so never change them.

A short row's body is its `previous`, in base64, and then its `data` with each of the phrases below
replaced by a control character, which JSON never holds. The rest of the record is in its columns.
"""

from django.db import migrations, models

PHRASES = (
    *(',"events":[{"type":"', '"}],"salt":"', '","shoe":"', '","room":'),
    *(',"opening":{"at":"', '","dealer":"', ',"rule_set":"', '","shift":"', '","device":"'),
    *(',"finished":true', ',"salt":"', '{"type":"', 'card","to":', 'wager","seat":'),
    *('payout","seat":', 'fee","seat":', 'decision","seat":', 'outcome","seat":', ',"card":"'),
    *(',"player":"', ',"wager":"base"', ',"wager":"', ',"amount":"', ',"action":"', '"bank"'),
    *(',"at":"', ".00"),
)
OF_THE_KEY = r"""concat(
    '{"table":', to_json(split_part(key, E'\t', 2)),
    ',"round":', to_json(split_part(key, E'\t', 3)), ',"first":'
)"""
CODES = [code for code in range(1, 32) if chr(code) not in "\t\n\r"]

shortened, restored = "data", "substr(body, 45)"
for code, phrase in zip(CODES, [OF_THE_KEY, *(f"'{text}'" for text in PHRASES)], strict=True):
    shortened = f"replace({shortened}, {phrase}, E'\\x{code:02x}')"
    restored = f"replace({restored}, E'\\x{code:02x}', {phrase})"

FUNCTIONS = f"""
CREATE FUNCTION audit_short_body(previous bytea, key text, data text) RETURNS text
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN encode(previous, 'base64') || {shortened};
END $$;

CREATE FUNCTION audit_record_text(
    place bigint, kind text, key text, day date, day_index integer, at timestamptz, author text,
    body text
) RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    IF starts_with(body, '{{') THEN
        RETURN body;
    END IF;
    RETURN concat(
        '{{"v":1,"position":', place, ',"previous":"', left(body, 44), '","kind":', to_json(kind),
        ',"key":' || to_json(key), ',"day":', to_json(day), ',"day_index":', day_index, ',"at":"',
        replace(to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US'), '.000000', ''),
        'Z","by":', to_json(author), ',"data":', {restored}, '}}'
    );
END $$;
"""


class Migration(migrations.Migration):
    dependencies = [("audit", "0005_baselines")]

    operations = [
        migrations.RunSQL([FUNCTIONS]),
        migrations.RemoveIndex(model_name="record", name="record_kind"),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                fields=["kind", "position"],
                condition=~models.Q(kind__in=["round", "events"]),
                name="record_kind",
            ),
        ),
    ]
