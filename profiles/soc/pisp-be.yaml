schema: 1
description: The ISP back end of the Raspberry Pi 5
soc: pisp-be.dtsi
modules: [{name: pisp-be}]

devices:
  - name: pispbe-input
    match: {driver: pispbe, entity: pispbe-input}
    virtual: true
    format: &small {width: 64, height: 64}
    companions:
      - &output {match: {entity: pispbe-output0}, format: *small}
      - &config
        match: {entity: pispbe-config}
        # The least of struct pisp_be_tiles_config that the driver takes, which is enough for the
        # model but not for a chip: rgb_enables is INPUT | OUTPUT0, and num_tiles is 1.
        payload: &job {patches: {0x74: [0x01, 0x00, 0x04], 0x414c: 1}}
  - name: pispbe-output0
    match: {driver: pispbe, entity: pispbe-output0}
    virtual: true
    format: *small
    companions: [&input {match: {entity: pispbe-input}, format: *small}, *config]
  - name: pispbe-config
    match: {driver: pispbe, entity: pispbe-config}
    virtual: true
    payload: *job
    companions: [*input, *output]
  - name: pispbe-media
    match: {driver: pispbe, role: media}
    virtual: true
