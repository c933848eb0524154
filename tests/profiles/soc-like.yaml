schema: 1
description: The test driver where it behaves as SoC, USB and PCI drivers do

modules:
  - name: testcam
    options: {pipelines: 1, personality: [jpeg-stride, byte-stream, single-open, little-memory]}

devices:
  - {name: camera-a, match: {entity: capture 0}, virtual: true, clauses: [streamon.*, media.*]}
  - {name: camera-b, match: {entity: capture 1}, virtual: true, clauses: streamon.*}
  - {name: unrouted, match: {entity: capture 2}, virtual: true, clauses: streamon.starts}
  - name: isp-output
    match: {entity: isp output}
    companions:
      - match: {entity: isp input}
      - {match: {role: meta-output}, payload: &parameters {patches: {4: 0x5a}}}
  - name: isp-parameters
    match: {entity: isp parameters}
    payload: *parameters
  - {name: isp-input, match: {entity: isp input}, clauses: streamon.starts}
  - {name: jpeg-stride, match: {card: "*jpeg-stride", role: video-capture}, clauses: read.*}
  - name: byte-stream
    match: {card: "*byte-stream", role: video-capture}
    pause: 0.5
    clauses: read.*
  - {name: sound, match: {entity: "*-sound"}, clauses: read.*}
  - {name: single-open, match: {card: "*single-open", role: video-capture}}
  - {name: little-memory, match: {card: "*little-memory", role: video-capture}}
