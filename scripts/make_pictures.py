"""Record the README's animation from a real JupyterLab: ``python -m scripts.make_pictures``."""

import contextlib
import io
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser.lab import Lab, chromium, drawn, offline_page, press

TARGET = Path(__file__).resolve().parents[1] / "book" / "images" / "explorer.gif"

with (
    tempfile.TemporaryDirectory() as scratch,
    contextlib.closing(Lab(Path(scratch))) as lab,
    chromium() as browser,
):
    page = offline_page(browser)
    lab.open(page, "import ptc_teach as ptc\nptc.explore('lakeland', half_steps=True)")
    board, frames = drawn(page), []
    while board.get_by_role("button", name="Step", exact=True).is_enabled():
        press(board, "Step")
        page.wait_for_timeout(400)
        frames.append(
            Image.open(io.BytesIO(board.screenshot(animations="disabled"))).convert("RGB")
        )

# A viewer that shows only the first frame should get a busy one.
durations = [1800] * (len(frames) - 1) + [4000]
frames, durations = frames[4:] + frames[:4], durations[4:] + durations[:4]
frames[0].save(TARGET, save_all=True, append_images=frames[1:], duration=durations, loop=0)
