schema: 1
description: Every device that a saboteur may be aimed at
extends: [vivid, vim2m, vicodec, vimc, testcam.yaml, testsensor.yaml]
