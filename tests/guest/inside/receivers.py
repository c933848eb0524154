"""Brings up SoCs, and runs `run -d` on their nodes, with no profile.

The argument is JSON: the entity of a node, by the profile that has its SoC.
"""

import json
import sys

from v4l2probe import cli, find_nodes
from v4l2probe.device.discovery import entity_name
from v4l2probe.engine.modules import load_modules
from v4l2probe.profile import loader
from v4l2probe.vm.hardware import soc

# It needs frames, but does not look into them: without a profile nothing says that they are blank.
CHECK = "streamon.timestamps_follow_the_clock.capture and mmap"

entities = json.loads(sys.argv[1])
load_modules((), [loader.load(name) for name in entities])
soc.attach()
paths = {entity_name(path): path for path in find_nodes()}
nodes = [word for entity in entities.values() for word in ("-d", paths[entity])]
sys.exit(cli.main(["run", *nodes, "-k", CHECK, "--out", "/run/out/run"]))
