"""The charts' script, which is kept from one process to the next."""

import vl_convert

from ptc_teach.views.kit import figure


def test_the_bundle_is_kept_mended_and_does_without_a_cache(tmp_path, monkeypatch):
    made, vega = [], figure.vega.__wrapped__
    monkeypatch.setattr(vl_convert, "javascript_bundle", lambda: made.append(1) or "'é'")
    monkeypatch.setattr(figure, "user_cache_path", lambda name: tmp_path / name)
    script = vega()
    assert (vega(), len(made)) == (script, 1)

    (kept,) = (tmp_path / "ptc_teach").iterdir()
    kept.write_bytes(kept.read_bytes()[:-3])
    assert (vega(), vega(), len(made)) == (script, script, 2)

    monkeypatch.setattr(figure, "user_cache_path", lambda name: kept / "not a folder")
    assert (vega(), len(made)) == (script, 3)
