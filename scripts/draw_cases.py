#!/usr/bin/env python3
"""Runs the bundled cases, or the named ones, and draws their pictures in docs/cases/.

Needs vlasov_idc and Pillow. Usage: draw_cases.py [CASE...]
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image

import vlasov_idc as vi

FOLDER = Path(__file__).resolve().parents[1] / "docs/cases"
SIZE = (480, 400)
COLOURS = 96
# The picture of `plot` that shows each case best, and any earlier end.
PICTURES: dict[str, tuple[str, float | None]] = {
    "weak-landau": ("delta_f", 15),
    "strong-landau": ("f", 15),
    "two-stream-1": ("f", None),
    "two-stream-2": ("f", None),
    "bump-on-tail": ("f", None),
    "keen-wave": ("f", None),
    "ion-acoustic": ("delta_f_ions", None),
    "plasma-echo": ("modes", None),
    "collisional-landau": ("field_energy", None),
    "two-temperatures": ("energies", None),
    "shock-tube": ("profiles", None),
    "wave-packet": ("space_time", None),
    "jeans": ("f", None),
    "diode": ("f", None),
    "sheath": ("profiles", None),
    "recycling-sheath": ("wall_fluxes", None),
    "ion-soliton": ("space_time", None),
    "expansion": ("f_ions", None),
    "ion-sheath": ("profiles", None),
    "mismatched-beam": ("f", None),
    "bernstein": ("omega_k", None),
    "dory-guest-harris": ("f_x_vx", None),
    "weibel": ("energies", None),
    "whistler": ("modes", None),
    "light-pulse": ("space_time_Ey", None),
    "relativistic-two-stream": ("f_electrons", None),
    "wake": ("space_time", None),
    "raman-backscatter": ("f_electrons", None),
    "landau-2d2v": ("field_energy", None),
    "two-stream-2d2v": ("f_x_vx", None),
    "landau-3d3v": ("field_energy", None),
    "kelvin-helmholtz": ("rho", None),
    "euler-stationary": ("omega", None),
    "shear-layer": ("omega", None),
    "vortex-patch": ("omega", None),
    "kolmogorov": ("omega", None),
    "decaying-turbulence": ("omega", None),
    "forced-turbulence": ("spectrum", None),
    "diocotron": ("rho", None),
    "zonal-jets": ("omega", None),
}


def draw(name: str) -> None:
    subject, end = PICTURES[name]
    with tempfile.TemporaryDirectory() as folder:
        paths = vi.run(vi.Case.example(name, {"time.end": end} if end else {}), folder).plot()
        last = max(
            path for path in paths if path.suffix == ".png" and path.stem.rstrip("_0123456789") == subject
        )
        picture = Image.open(last).convert("RGB")
    picture.thumbnail(SIZE)
    picture.quantize(COLOURS).save(FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    for case in sys.argv[1:] or PICTURES:
        draw(case)
