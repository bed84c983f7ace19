"""A user's text stays text, whatever it holds and wherever it is put."""

from html.parser import HTMLParser

from hypothesis import given, strategies as st
from markupsafe import Markup

from ptc_teach.views.kit.markup import join, tag


class Reader(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags = []
        self.text = ""
        self.feed(str(page))
        self.close()

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


@given(st.lists(st.sampled_from([*"<>&\"'{}% a", "<script>", "&amp;", "%s"])).map("".join))
def test_a_parser_reads_back_the_text_and_the_attribute(text):
    read = Reader(tag("p", text, tag("b", text), data_name=text))
    assert read.tags == [("p", {"data-name": text}), ("b", {})]
    assert read.text == text + text


def test_only_markup_is_trusted_and_never_in_an_attribute():
    class Name(str):
        def __html__(self):
            return "<script>"

    assert join([Name("<i>"), Markup("<br>"), None, 3]) == "&lt;i&gt;<br>3"
    assert Reader(tag("p", title=Markup('"><b>'))).tags == [("p", {"title": '"><b>'})]
