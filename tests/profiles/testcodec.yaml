schema: 1
description: Our own codecs. tests/guest/codec_table.py adds their module.

devices:
  - {name: plain, match: {driver: testcodec, card: decoder}}
  - {name: jpeg, match: {driver: testcodec, card: jpeg}}
  - {name: delayed, match: {driver: testcodec, card: delayed}}
  - {name: late-format, match: {driver: testcodec, card: late-format}}
  - {name: tiled, match: {driver: testcodec, card: tiled}}
  - name: encoder
    match: {driver: testcodec, card: encoder}
    format: {width: 160, height: 128, pixelformat: NV21}
