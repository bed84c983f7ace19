"""The notebook "Your own region", as an analyst uses it."""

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
        "Name;Category;Price;Capacity\nBurg Süd;castle;12,5;4\n<b>Inn;hotel;free;7\n".encode(
            "cp1252"
        )
    )
    packages.write_bytes(b"package;castle;hotl\ntrip;1;1\n")
    upload(page, [events, packages])
    result = page.locator(".ptc-upload")
    expect(result).to_contain_text("2 problems to mend", timeout=30_000)
    expect(result).to_contain_text("Events.csv3Price'free' is not a number.")
    expect(result).to_contain_text("Did you mean 'hotel'?")

    events.write_bytes(events.read_bytes().replace(b"free", b"40"))
    packages.write_bytes(packages.read_bytes().replace(b"hotl", b"hotel"))
    upload(page, [events, packages])
    expect(result).to_contain_text("Burg Süd + <b>Inn", timeout=30_000)
    plan = download(page, "Download the plan", tmp_path / "plan.xlsx")
    assert pd.read_excel(plan, "packages", engine="openpyxl")["revenue"].tolist() == [210]

    upload(page, [template])
    expect(result).to_contain_text(
        f"{ptc.solve(ptc.load('lakeland')).revenue:,.2f}", timeout=30_000
    )
