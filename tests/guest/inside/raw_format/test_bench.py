from v4l2probe import NODES, BufType, checks, fourcc


@checks("bench.raw-format", each=NODES.in_role("encoder"))
def test_encoder_keeps_the_raw_format(node):
    pix = node.get_format(BufType.VIDEO_OUTPUT).fmt.pix
    assert (pix.width, pix.height, fourcc.decode(pix.pixelformat)) == (160, 128, "NV21")
