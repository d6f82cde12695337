"""Zips as their parts. Packing gives right checksums, so an edit reaches the reader behind them."""

import io
from zipfile import ZipFile, ZipInfo


def unpacked(data):
    with ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts):
    with ZipFile(file := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(ZipInfo(name), part)
    return file.getvalue()


def parts_if_sound(data):
    try:
        return unpacked(data)
    except Exception:  # noqa: BLE001 - ZipFile has a dozen ways to say that it is not.
        return {}
