from django.urls import reverse


def link(name: str, /, *args: object, **query: object) -> str:
    """The address of an admin page: `link("drop", day=day)`. Blank parameters are left out."""
    given = {key: str(value) for key, value in query.items() if value not in (None, "")}
    return reverse(f"admin:{name}", args=args, query=given)
