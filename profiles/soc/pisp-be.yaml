schema: 1
description: The ISP back end of the Raspberry Pi 5
soc: pisp-be.dtsi
modules: [{name: pisp-be}]

devices:
  - name: pispbe-input
    match: {driver: pispbe, entity: pispbe-input}
    virtual: true
  - name: pispbe-output0
    match: {driver: pispbe, entity: pispbe-output0}
    virtual: true
  - name: pispbe-config
    match: {driver: pispbe, entity: pispbe-config}
    virtual: true
  - name: pispbe-media
    match: {driver: pispbe, role: media}
    virtual: true
