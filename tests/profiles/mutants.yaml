schema: 1
description: Every device that a mutant may be aimed at
extends: [vivid, vim2m, vicodec, vimc, testcam.yaml]
