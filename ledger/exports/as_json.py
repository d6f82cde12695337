"""One JSON object for each row, and nothing else."""

import json
from collections.abc import Sequence
from typing import BinaryIO

from ledger.exports.report import Report
from ledger.exports.values import json_row


def write(reports: Sequence[Report], out: BinaryIO) -> None:
    for report in reports:
        out.writelines(json.dumps(json_row(report, row)).encode() + b"\n" for row in report.rows)
