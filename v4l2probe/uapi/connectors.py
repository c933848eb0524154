"""Constants of inputs, outputs, audio, tuners and modulators."""

from enum import IntEnum, IntFlag

V4L2_RDS_BLOCK_MSK = 7
V4L2_RDS_BLOCK_A = 0
V4L2_RDS_BLOCK_B = 1
V4L2_RDS_BLOCK_C = 2
V4L2_RDS_BLOCK_D = 3
V4L2_RDS_BLOCK_C_ALT = 4
V4L2_RDS_BLOCK_INVALID = 7
V4L2_RDS_BLOCK_CORRECTED = 64
V4L2_RDS_BLOCK_ERROR = 128


class InputType(IntEnum):
    TUNER = 1
    CAMERA = 2
    TOUCH = 3


class OutputType(IntEnum):
    MODULATOR = 1
    ANALOG = 2
    ANALOGVGAOVERLAY = 3


class AudioCap(IntFlag):
    STEREO = 0x1
    AVL = 0x2


class AudioMode(IntFlag):
    AVL = 0x1


class TunerType(IntEnum):
    RADIO = 1
    ANALOG_TV = 2
    DIGITAL_TV = 3
    SDR = 4
    RF = 5


class TunerCap(IntFlag):
    LOW = 0x1
    NORM = 0x2
    HWSEEK_BOUNDED = 0x4
    HWSEEK_WRAP = 0x8
    STEREO = 0x10
    LANG2 = 0x20
    SAP = 0x20
    LANG1 = 0x40
    RDS = 0x80
    RDS_BLOCK_IO = 0x100
    RDS_CONTROLS = 0x200
    FREQ_BANDS = 0x400
    HWSEEK_PROG_LIM = 0x800
    _1HZ = 0x1000


class TunerSub(IntFlag):
    MONO = 0x1
    STEREO = 0x2
    LANG2 = 0x4
    SAP = 0x4
    LANG1 = 0x8
    RDS = 0x10


class TunerMode(IntEnum):
    MONO = 0
    STEREO = 1
    LANG2 = 2
    SAP = 2
    LANG1 = 3
    LANG1_LANG2 = 4


class BandModulation(IntFlag):
    VSB = 0x2
    FM = 0x4
    AM = 0x8


class ChipMatch(IntEnum):
    BRIDGE = 0
    SUBDEV = 4
    HOST = 0
    I2C_DRIVER = 1
    I2C_ADDR = 2
    AC97 = 3


class ChipFlag(IntFlag):
    READABLE = 0x1
    WRITABLE = 0x2


PREFIXES: dict[type, str] = {
    InputType: "V4L2_INPUT_TYPE_",
    OutputType: "V4L2_OUTPUT_TYPE_",
    AudioCap: "V4L2_AUDCAP_",
    AudioMode: "V4L2_AUDMODE_",
    TunerType: "V4L2_TUNER_",
    TunerCap: "V4L2_TUNER_CAP_",
    TunerSub: "V4L2_TUNER_SUB_",
    TunerMode: "V4L2_TUNER_MODE_",
    BandModulation: "V4L2_BAND_MODULATION_",
    ChipMatch: "V4L2_CHIP_MATCH_",
    ChipFlag: "V4L2_CHIP_FL_",
}
