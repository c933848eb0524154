schema: 1
description: Our own test driver, in each of its conforming personalities

modules:
  - name: testcam
    options: {media: 1}

devices:
  - name: testcam
    match: {driver: testcam, role: video-capture, card: testcam plain}
    virtual: true
    levers: &levers
      fail-next-start: {control: Fail Next Start}
      starve: {control: Starve}
      hardware-fault: {control: Hardware Fault}
      # Its picture is like that anyway.
      moving-rows: {control: Starve, value: 0}
  - {name: testcam-output, match: {driver: testcam, role: video-output, card: testcam plain}, levers: *levers}
  - name: three-buffers
    match: {driver: testcam, role: video-capture, card: "*three-buffers"}
    virtual: true
    levers: *levers
  - name: three-buffers-output
    match: {driver: testcam, role: video-output, card: "*three-buffers"}
    virtual: true
    levers: *levers
  - {name: slow, match: {driver: testcam, role: video-capture, card: "*slow"}, levers: *levers}
  - {name: compressed, match: {driver: testcam, role: video-capture, card: "*compressed"}, levers: *levers}
  - {name: drop-oldest, match: {driver: testcam, role: video-capture, card: "*drop-oldest"}, levers: *levers}
  - {name: drop-newest, match: {driver: testcam, role: video-capture, card: "*drop-newest"}, levers: *levers}
  - {name: many-readers, match: {driver: testcam, role: video-capture, card: "*many-readers"}, levers: *levers}
  - {name: read-buffers, match: {driver: testcam, role: video-capture, card: "*read-buffers"}, levers: *levers}
  - {name: six-buffers, match: {driver: testcam, role: video-capture, card: "*six-buffers"}, levers: *levers}
  - {name: testcam-subdev, match: {driver: testcam, role: subdev, card: testcam media}, virtual: true}
  - {name: testcam-media, match: {driver: testcam, role: media, card: testcam media}, virtual: true}
