"""The notebook "Your own region", as an analyst uses it."""

import os
import zipfile

import pandas as pd
from playwright.sync_api import expect

import ptc_teach as ptc


def upload(page, paths):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload (").click()
    chooser.value.set_files(paths)


def download(page, name, path):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    started.value.save_as(path)
    return path


def test_from_a_file_with_mistakes_to_the_workbook(lab, page, tmp_path):
    lab.open(page, name="09-your-own-region.ipynb")
    page.locator(".jp-WindowedPanel-outer").evaluate("panel => panel.scrollTo(0, 0)")
    template = download(page, "Download a template", tmp_path / "template.xlsx")
    events, packages = tmp_path / "Events.csv", tmp_path / "packages.csv"
    events.write_bytes(
        "Name;Category;Price;Capacity\nBurg Süd;castle;12,5;4\n<b>Inn;hotel;ask;7\n".encode(
            "cp1252"
        )
    )
    packages.write_bytes(b"package;castle;hotl\ntrip;1;1\n")
    upload(page, [events, packages])
    result = page.locator(".ptc-upload")
    expect(result).to_contain_text("2 problems to mend", timeout=30_000)
    expect(result).to_contain_text("Events.csv3Price'ask' is not a number.")
    expect(result).to_contain_text("Did you mean 'hotel'?")

    events.write_bytes(events.read_bytes().replace(b"ask", b"40"))
    packages.write_bytes(packages.read_bytes().replace(b"hotl", b"hotel"))
    upload(page, [events, packages])
    expect(result).to_contain_text("Burg Süd + <b>Inn", timeout=30_000)
    plan = download(page, "Download the plan", tmp_path / "plan.xlsx")
    assert pd.read_excel(plan, "packages", engine="openpyxl")["revenue"].tolist() == [210]

    upload(page, [template])
    expect(result).to_contain_text(
        f"{ptc.solve(ptc.load('lakeland')).revenue:,.2f}", timeout=30_000
    )

    menu = page.get_by_label("Decimal mark")
    for choice in ("point: 1,200.5", "as the file shows"):
        menu.select_option(label=choice)
    large = tmp_path / "large.xlsx"
    large.write_bytes(os.urandom(11_000_000))
    upload(page, [large])
    expect(result).to_contain_text("to mend", timeout=60_000)
    ptc.save(ptc.load("tiny"), large)
    with zipfile.ZipFile(large, "a") as workbook:
        workbook.writestr("xl/media/image1.png", os.urandom(11_000_000))
    upload(page, [large])
    expect(result).to_contain_text("revenue 880.00", timeout=60_000)
    expect(menu.locator("option:checked")).to_have_text("as the file shows")

    # The same button takes another model's tables, and then offers that model's settings.
    pieces, stock = tmp_path / "pieces.csv", tmp_path / "stock.csv"
    pieces.write_text("piece,length,quantity\nshelf,500,4\n", encoding="utf-8")
    stock.write_text("stock,length\nboard,1000\n", encoding="utf-8")
    upload(page, [pieces, stock])
    expect(result).to_contain_text("Take 2 lengths", timeout=60_000)
    kerf = page.get_by_label("Kerf (saw width)")
    kerf.fill("3")
    kerf.press("Enter")
    expect(result).to_contain_text("Take 4 lengths", timeout=60_000)
    report = download(page, "Download the report", tmp_path / "report.html")
    assert "Take 4 lengths" in report.read_text(encoding="utf-8")
