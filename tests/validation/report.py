"""Writes a case's results into docs/validation.md, which is also where they are kept."""

import fcntl
import re
import textwrap

from support.program import ROOT

PAGE = ROOT / "docs" / "validation.md"
FIGURES = ROOT / "docs" / "figures"
LOCK = ROOT / "build" / "validation" / "page.lock"


def with_rows(text, table, case, rows, order):
    """Replaces the case's rows in the table under `<!-- table -->`. Rows follow the order of the cases."""
    found = re.search(rf"<!-- {table} -->\n\n(?:\|.*\n){{2}}((?:\|.*\n)*)", text)
    if not found:
        raise ValueError(f"{PAGE} has no table marked <!-- {table} -->")
    owned = [(line.split("|")[1].strip(" `"), line) for line in found[1].splitlines(keepends=True)]
    owned = [(owner, line) for owner, line in owned if owner != case and owner in order]
    owned += [(case, f"| `{case}` | {' | '.join(row)} |\n") for row in rows]
    owned.sort(key=lambda pair: order.index(pair[0]))
    return text[: found.start(1)] + "".join(line for _, line in owned) + text[found.end(1) :]


def with_paragraph(text, marker, paragraph):
    """Replaces the paragraph under `<!-- marker -->`."""
    return re.sub(rf"(<!-- {marker} -->\n\n)(?:.+\n)*", lambda found: f"{found[1]}{paragraph}\n", text)


def draw(case, panels):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.5 * len(panels), 2.4), layout="constrained")
    for axes, ((x_name, y_name), curves) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        for label, x, y in curves:
            axes.plot(x, y, label=label, linewidth=0.9)
        axes.set(xlabel=x_name, ylabel=y_name, title=case)
        if len(curves) > 1:
            axes.legend()
    FIGURES.mkdir(exist_ok=True)
    figure.savefig(FIGURES / f"{case}.png", dpi=90)


def record(case, study, order, release):
    """Several commands may run at once; they take turns at the page."""
    LOCK.parent.mkdir(parents=True, exist_ok=True)
    with LOCK.open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        rewrite(case, study, order, release)


def not_run(text, order, release):
    """Names the cases that the summary lacks, and those whose figures come from another release."""
    summary = text[text.index("<!-- summary -->") :]
    releases = dict(re.findall(r"^\| `(.*?)` \|[^|]*\| (.*?) \|", summary, re.M))
    lists = {
        "Never run": [name for name in order if name not in releases],
        f"Not run again on release {release}, so their figures are an earlier one's": [
            name for name in order if releases.get(name, release) != release
        ],
    }
    sentences = [f"{title}: `{'`, `'.join(names)}`." for title, names in lists.items() if names]
    return " ".join(sentences) or f"Every case has run on release {release}."


def rewrite(case, study, order, release):
    text = PAGE.read_text(encoding="utf-8")
    for table, rows in study.tables.items():
        text = with_rows(text, table, case, rows, order)
    if study.curves:
        draw(case, study.curves)
    text = with_paragraph(text, "not run", textwrap.fill(not_run(text, order, release), 120, break_on_hyphens=False))
    drawn = [name for name in order if (FIGURES / f"{name}.png").is_file()]
    text = with_paragraph(text, "figures", "\n".join(f"![{name}](figures/{name}.png)" for name in drawn) or "None.")
    PAGE.write_text(text, encoding="utf-8")
