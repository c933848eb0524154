schema: 1
description: The devices of the debug kernel's mutants, and no others, since probing is slow there

modules:
  - {name: vivid, options: {node_types: 1, num_inputs: 1, input_types: 0}}
  - {name: testcam, options: {personality: [plain, three-buffers]}}

devices:
  - name: vivid-webcam
    match: {driver: vivid, role: video-capture}
    virtual: true
    format: {width: 320, height: 180, fps: 30}
  - {name: testcam, match: {driver: testcam, role: video-capture, card: "*plain"}}
  - {name: three-buffers, match: {driver: testcam, role: video-capture, card: "*three-buffers"}}
