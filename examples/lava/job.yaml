# Replace the example.org addresses, and the device type with its deploy and boot actions.
# For several boards, submit one job for each value of SHARD.
job_name: v4l2probe
device_type: bcm2711-rpi-4-b
priority: medium
visibility: public
timeouts:
  job: {minutes: 60}
  action: {minutes: 10}
  connection: {minutes: 5}

actions:
  - deploy:
      to: tftp
      timeout: {minutes: 10}
      kernel: {url: "https://files.example.org/Image", type: image}
      dtb: {url: "https://files.example.org/bcm2711-rpi-4-b.dtb"}
      modules: {url: "https://files.example.org/modules.tar.xz", compression: xz}
      nfsrootfs: {url: "https://files.example.org/rootfs.tar.xz", compression: xz}

  - boot:
      method: u-boot
      commands: nfs
      timeout: {minutes: 5}
      auto_login: {login_prompt: "login:", username: root}
      prompts: ["root@.*#"]

  - test:
      timeout: {minutes: 40}
      definitions:
        - name: v4l2probe
          from: git
          repository: https://git.example.org/v4l2probe.git
          path: examples/lava/v4l2probe.yaml
          parameters:
            BUNDLE: https://files.example.org/v4l2probe.pyz
            ARGUMENTS: --profile vivid --load-modules
            SHARD: 1/1
