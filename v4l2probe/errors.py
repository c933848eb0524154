"""The error that users see."""


class SetupError(Exception):
    """Bad input or a broken set-up. Printed without a traceback; the command exits 2.

    The message names the cause and then the remedy.
    """
