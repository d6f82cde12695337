"""Writes the same counts as count rooms lay them out, choosing each habit at random."""

from datetime import date
from itertools import groupby
from typing import NamedTuple

from tests.sheets import BOXES, Tab

HEADINGS = {
    "day": ["Date", "Gaming Day", "Business date", "DAY"],
    "shift": ["Shift", "Shift name"],
    "table": ["Table", "Table No.", "Tbl #"],
    "box": ["Box", "Box type"],
    "amount": ["Amount", "Total", "Amount ($)", "Drop total"],
    "people": [("Counted by", "Verified by"), ("Counter", "Witness"), ("Counter 1", "Counter 2")],
}
WORDS = {
    "day": ["day", "Day", "Days", "DAY SHIFT"],
    "swing": ["swing", "Swing", "Swing shift"],
    "grave": ["grave", "Graveyard", "Grave Shift"],
    "collection": ["collection", "Rake", "Collection Box"],
    "jackpot": ["jackpot", "Bad beat"],
    "progressive": ["progressive", "Prog."],
    "cash": ["cash", "Cash box"],
}
DENOMINATIONS = (100_00, 25_00, 5_00, 1_00)
FOOTERS = [
    ["Supervisor: ________", "", "Date: ________"],
    ["Page 1 of 1"],
    ["Printed 12/20/2026 7:15 AM"],
    ["*** END OF REPORT ***"],
]


class Counted(NamedTuple):
    day: date
    shift: str
    table: str
    box: str
    cents: int
    people: tuple


def random_counts(random):
    days = [date(2026, 12, n) for n in sorted(random.sample(range(1, 20), random.randint(1, 2)))]
    shifts = [s for s in ("day", "swing", "grave") if random.random() < 0.7] or ["swing"]
    tables = random.sample(sorted(BOXES), random.randint(1, 4))
    teams = [("E104", "E221"), ("Ana Reyes", "Tom Lee")][: random.randint(1, 2)]
    people = {day: random.choice(teams) for day in days}

    def cents():
        return random.choice([0, *[random.randrange(1, 400) * 25] * 3, random.randrange(900_000)])

    return [
        Counted(day, shift, table, box, cents(), people[day])
        for day in days
        for shift in shifts
        for table in tables
        for box in BOXES[table]
    ]


class RandomSheet:
    """`tabs` holds the counts, and `ending` is a format that can hold those tabs."""

    def __init__(self, counts, random):
        self.random, pick = random, random.choice
        self.ending = pick(["csv", "csv", "xlsx", "xls", "ods", "html", "xml"])
        self.has_marks = self.ending != "csv"
        outside = ["title", "section", *["tab"] * (self.ending not in ("csv", "html"))]
        self.across = pick(["", "", "", "shift", "box"])
        self.place = {f: pick(["column", "column", *outside]) for f in ("day", "shift")}
        has_one_box = all(len(BOXES[count.table]) == 1 for count in counts)
        self.place |= {"table": "column", "box": pick(["column", *["nowhere"] * has_one_box])}
        self.place |= {self.across: "across"} if self.across else {}
        self.people = pick(["column", "column", "above", "below"])
        self.repeat = pick(["written", "written", "blank", "ditto", *["merged"] * self.has_marks])
        self.money = "amount" if self.across else pick(["amount", "pieces", "dollars"])
        self.has_amount = self.money == "amount" or random.random() < 0.7
        self.has_totals, self.has_two_rows, self.is_text = (random.random() < 0.5 for _ in range(3))
        self.zero = pick([0.0, "-", "$ -"])
        self.headings = {field: pick(headings) for field, headings in HEADINGS.items()}
        self.words = {name: pick(words) for name, words in WORDS.items()}
        self.date_form = pick([None, "%Y-%m-%d", "%m/%d/%Y", "%d-%b-%y", "%B %d, %Y"])
        self.extra = pick([(), (), ("Notes", "ok"), ("Seal #", 445566.0), ("Hold %", "#REF!")])
        self.columns = [field for field, place in self.place.items() if place == "column"]
        if random.random() < 0.3:
            random.shuffle(self.columns)
        self.tabs = [self._tab(name, part) for name, part in self._split(counts, "tab")]
        if "tab" in self.place.values() and random.random() < 0.3:
            self.tabs.insert(0, Tab("Read me", [["Count each box twice"], ["Version", 2.0]]))

    def _split(self, counts, *places):
        """Group the counts by the fields that are written in these places."""
        fields = [field for field, place in self.place.items() if place in places]
        # A signature holds for one team, and the team changes with the day.
        signed = self.people != "column" and "title" in places

        def key(count):
            return [str(getattr(count, field)) for field in fields], count.people * signed

        for _, part in groupby(sorted(counts, key=key), key):
            listed = list(part)
            yield {field: self._label(field, listed[0]) for field in fields}, listed

    def _label(self, field, count):
        if field == "day":
            return count.day.strftime(self.date_form) if self.date_form else count.day
        value = getattr(count, field)
        if field == "table":
            return 7.0 if value == "07" else value
        return self.words[value]

    def _tab(self, labels, counts):
        self.rows, self.merges, self.struck, self.hidden = [["Sample Card Club"]], [], [], []
        for titles, block in self._split(counts, "title"):
            self._block(titles, block)
        if self.has_totals:
            self._total("Grand total", counts)
        self.rows += self.random.sample(FOOTERS, self.random.randint(0, 2))
        width = max(map(len, self.rows))
        rows = [[*row, *[""] * (width - len(row))] for row in self.rows]
        name = " ".join(str(label).replace("/", "-") for label in labels.values()) or "Count"
        return Tab(name, rows, self.hidden, self.struck, self.merges)

    def _block(self, titles, counts):
        first, second = self.headings["people"]
        signature = [f"{first}:", counts[0].people[0], f"{second}: {counts[0].people[1]}"]
        self.rows += [[], *([f"{field.title()}:", label] for field, label in titles.items())]
        self.rows += [signature] * (self.people == "above")
        self.tops = list({self._label(self.across, c): 0 for c in counts}) if self.across else []
        self.rows += self._header()
        for labels, section in self._split(counts, "section"):
            self.rows += [[" ".join(map(str, labels.values()))]] * bool(labels)
            self._records(section)
            if self.has_totals:
                self._total(self.random.choice(["Subtotal", "Total:"]), section)
        self.rows += [signature] * (self.people == "below")

    def _header(self):
        left = [self.headings[field] for field in self.columns]
        right = [*self.headings["people"]] * (self.people == "column") + [*self.extra[:1]]
        amount = [self.headings["amount"]] * self.has_amount
        if self.across:
            return [[*left, *self.tops, *["Total"] * self.has_totals, *right]]
        if self.money == "amount":
            return [[*left, *amount, *right]]
        chips = [f"${cents // 100}" for cents in DENOMINATIONS]
        if self.has_two_rows:
            return [[*left, "Chips", "", "", "", "Coin", *amount, *right], [""] * len(left) + chips]
        return [[*left, *chips, "Coin", *amount, *right]]

    def _records(self, counts):
        lines = {}
        for count in counts:
            labels = [self._label(field, count) for field in self.columns]
            lines.setdefault((*labels, *count.people * (self.people == "column")), []).append(count)
        above, tops, left = (), {}, len(self.columns)
        for texts, of_line in lines.items():
            row = [*texts[:left], *self._figures(of_line), *texts[left:], *self.extra[1:]]
            for index, field in enumerate(self.columns):
                is_same = above[: index + 1] == texts[: index + 1] and index + 1 < left
                if not is_same or self.repeat == "written" or field == "box":
                    tops[index] = len(self.rows)
                    continue
                row[index] = '"' if self.repeat == "ditto" else ""
                if self.repeat == "merged":
                    self.merges = [m for m in self.merges if m[::2] != (tops[index], index)]
                    self.merges.append((tops[index], len(self.rows), index))
            self.last_count_row = len(self.rows)
            self.rows.append(row)
            above = texts
        self._distraction([*texts[:left], *self._figures(of_line), *texts[left:]], left)

    def _distraction(self, row, left):
        """Add a spare row, or a count that was taken back."""
        choice = self.random.randrange(12)
        if choice == 0:
            self.rows.append([""] * left + [0.0])
        elif choice < 3 and self.has_marks:
            (self.struck if choice == 1 else self.hidden).append(len(self.rows))
            self.rows.append([999.0 if index == left else cell for index, cell in enumerate(row)])

    def _figures(self, counts):
        total = sum(count.cents for count in counts)
        if self.across:
            of_top = [[c for c in counts if self._label(self.across, c) == t] for t in self.tops]
            each = [self._dollars(sum(c.cents for c in found)) if found else "" for found in of_top]
            return each + [self._dollars(total)] * self.has_totals
        if self.money == "amount":
            return [self._dollars(total)]
        sums = [sum(column) for column in zip(*(_pieces(c.cents) for c in counts), strict=True)]
        chips = [
            float(number) if self.money == "pieces" else self._dollars(number * cents, "$")
            for number, cents in zip(sums, DENOMINATIONS, strict=False)
        ]
        return [*chips, self._dollars(sums[-1]), *[self._dollars(total)] * self.has_amount]

    def _total(self, label, counts):
        figures = self._figures(counts)
        if label == "Grand total":
            self.rows.append([f"{label}: ${sum(count.cents for count in counts) / 100:,.2f}"])
        else:
            self.rows.append([label, *[""] * (len(self.columns) - 1), *figures])

    def _dollars(self, cents, sign=""):
        if not cents:
            return self.zero
        # Bare dollars under `$5`, with no total, cannot be told from pieces by anyone.
        is_text = self.is_text or (sign and not self.has_amount)
        return f"${cents / 100:,.2f}" if is_text else cents / 100


def _pieces(cents):
    for value in DENOMINATIONS:
        number, cents = divmod(cents, value)
        yield number
    yield cents
