"""Inputs, outputs, audio, tuners and modulators."""

from v4l2probe.uapi.abi import char, s32, u8, u32, u64
from v4l2probe.uapi.structs.base import Struct


class v4l2_input(Struct):
    _fields_ = [
        ("index", u32),
        ("name", char * 32),
        ("type", u32),
        ("audioset", u32),
        ("tuner", u32),
        ("std", u64),
        ("status", u32),
        ("capabilities", u32),
        ("reserved", u32 * 3),
    ]


class v4l2_output(Struct):
    _fields_ = [
        ("index", u32),
        ("name", char * 32),
        ("type", u32),
        ("audioset", u32),
        ("modulator", u32),
        ("std", u64),
        ("capabilities", u32),
        ("reserved", u32 * 3),
    ]


class v4l2_tuner(Struct):
    _fields_ = [
        ("index", u32),
        ("name", char * 32),
        ("type", u32),
        ("capability", u32),
        ("rangelow", u32),
        ("rangehigh", u32),
        ("rxsubchans", u32),
        ("audmode", u32),
        ("signal", s32),
        ("afc", s32),
        ("reserved", u32 * 4),
    ]


class v4l2_modulator(Struct):
    _fields_ = [
        ("index", u32),
        ("name", char * 32),
        ("capability", u32),
        ("rangelow", u32),
        ("rangehigh", u32),
        ("txsubchans", u32),
        ("type", u32),
        ("reserved", u32 * 3),
    ]


class v4l2_frequency(Struct):
    _fields_ = [("tuner", u32), ("type", u32), ("frequency", u32), ("reserved", u32 * 8)]


class v4l2_frequency_band(Struct):
    _fields_ = [
        ("tuner", u32),
        ("type", u32),
        ("index", u32),
        ("capability", u32),
        ("rangelow", u32),
        ("rangehigh", u32),
        ("modulation", u32),
        ("reserved", u32 * 9),
    ]


class v4l2_hw_freq_seek(Struct):
    _fields_ = [
        ("tuner", u32),
        ("type", u32),
        ("seek_upward", u32),
        ("wrap_around", u32),
        ("spacing", u32),
        ("rangelow", u32),
        ("rangehigh", u32),
        ("reserved", u32 * 5),
    ]


class v4l2_rds_data(Struct, packed=True):
    _fields_ = [("lsb", u8), ("msb", u8), ("block", u8)]


class v4l2_audio(Struct):
    _fields_ = [
        ("index", u32),
        ("name", char * 32),
        ("capability", u32),
        ("mode", u32),
        ("reserved", u32 * 2),
    ]


class v4l2_audioout(Struct):
    _fields_ = [
        ("index", u32),
        ("name", char * 32),
        ("capability", u32),
        ("mode", u32),
        ("reserved", u32 * 2),
    ]
