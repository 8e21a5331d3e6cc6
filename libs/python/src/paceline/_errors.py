"""The ways in which a call can fail that a caller is expected to handle."""


class PacelineError(Exception):
    """`id` is that of the command, which is the one to retry with."""

    def __init__(self, message: str, campaign: str = "", id: str = "") -> None:
        super().__init__(message)
        self.campaign = campaign
        self.id = id


class RejectedError(PacelineError):
    """The command changed nothing. `code` is stable, such as `unknown-campaign`, and `detail` is for people."""

    def __init__(self, message: str, campaign: str = "", id: str = "", code: str = "", detail: str = "") -> None:
        super().__init__(message, campaign, id)
        self.code = code
        self.detail = detail


class DeadlineError(PacelineError):
    """No answer came in time. The command may yet take effect, and calling again with its `id` gives its answer."""


class ServerError(PacelineError):
    """The server failed, or what answered is not Paceline."""


class OverloadedError(PacelineError):
    """`max_pending` calls were unfinished, so this one was not sent."""
