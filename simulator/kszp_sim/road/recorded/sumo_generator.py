"""The recipe for two-way SUMO traffic on a straight road, with the crossing at the origin."""

import importlib.util
import shutil
import subprocess
import tempfile
from pathlib import Path

from kszp.files.errors import InputError
from kszp.files.output import unwritable
from kszp.messages.text import tr
from kszp_sim.script.model import VEHICLES

HALF_ROAD_M = 60
MIX = {
    "car": ("passenger", 0.80),
    "van": ("delivery", 0.08),
    "bus": ("bus", 0.05),
    "lorry": ("trailer", 0.07),
}
_NOT_INSTALLED = tr("SUMO is not installed; in kszp's folder, run: pip install '.[sumo]'")
_FAILED = tr("{} failed: {}")


def make_traffic(
    out: Path,
    *,
    per_hour: float,
    speed_kmh: float,
    spread: float,
    road_width_m: float,
    duration_s: float,
    seed: int,
) -> None:
    """Arrivals are random. Drivers are SUMO's own, but for the `spread` of their chosen speeds."""
    lane = f'numLanes="1" width="{road_width_m / 2}" speed="{speed_kmh / 3.6}"'
    types = "".join(
        f'<vType id="{kind}" vClass="{sumo_class}" probability="{share}" speedDev="{spread}" '
        f'length="{VEHICLES[kind][0]}" width="{VEHICLES[kind][1]}"/>'
        for kind, (sumo_class, share) in MIX.items()
    )
    flows = "".join(
        f'<flow id="{way}" type="mix" from="{way}" to="{way}" begin="0" end="{duration_s}" '
        f'period="exp({per_hour / 7200})" departSpeed="max"/>'
        for way in ("east", "west")
    )
    files = {
        "nodes": f'<node id="w" x="{-HALF_ROAD_M}" y="0"/><node id="e" x="{HALF_ROAD_M}" y="0"/>',
        "edges": f'<edge id="east" from="w" to="e" {lane}/>'
        f'<edge id="west" from="e" to="w" {lane}/>',
        "routes": f'<vTypeDistribution id="mix">{types}</vTypeDistribution>{flows}',
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, f"{name}.xml").write_text(f"<{name}>{content}</{name}>\n")
        network = "-n nodes.xml -e edges.xml -o net.xml --precision 4 --no-turnarounds"
        run_program(folder, "netconvert", f"{network} --offset.disable-normalization")
        made = "fcd.xml.gz" if out.suffix == ".gz" else "fcd.xml"
        run_program(
            folder,
            "sumo",
            f"-n net.xml -r routes.xml --step-length 0.1 --end {duration_s} --seed {seed} "
            f"--fcd-output {made} --fcd-output.attributes x,y,angle,type,speed --no-step-log",
        )
        try:
            shutil.move(Path(folder, made), out)
        except OSError as error:
            raise unwritable(out, error) from None


def run_program(folder: str, program: str, options: str) -> None:
    package = importlib.util.find_spec("sumo")
    own = Path(package.origin).parent / "bin" if package and package.origin else None
    found = (own and shutil.which(program, path=own)) or shutil.which(program)
    if not found:
        raise InputError(_NOT_INSTALLED)
    # With validation on, SUMO may fetch its schemas from the internet.
    command = [found, "--xml-validation", "never", *options.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError(_FAILED.format(program, done.stderr.strip()))
