"""`CurveDecoder`: the decoder of one curve, built-in or a user's, before a worker builds it."""

from dataclasses import dataclass

from .._code.code import Code, structure_of
from .._decoding.interface import StudyDecoder
from .._decoding.options import described_options
from .._decoding.study_decoders import make_study_decoder
from .results.point import DecoderArguments
from .user_code.black_box import BlackBoxDecoder
from .user_code.user_decoder import UserDecoder


@dataclass(frozen=True, eq=False)
class CurveDecoder:
    """All that a study knows of one curve's decoder. It is picklable, to travel to workers.

    Attributes:
        options: JSON values: the engine and all options of a built-in decoder, or the options
            that were given to a user's decoder or link.
        user: The user's decoder, or None for a built-in one.
        label: The curve's name in tables and plots, if the user gave one. It is not part of the
            curve's identity.
        batch_size: The most frames in one call of a user's decoder, if that is set.
        is_in_link: Whether a user's link does the decoding, so that `options` are its own.
    """

    options: DecoderArguments
    user: UserDecoder | None = None
    label: str | None = None
    batch_size: int | None = None
    is_in_link: bool = False

    @property
    def described(self) -> DecoderArguments:
        """The options as points and stores show them, with a digest in the place of weights."""
        is_built_in = self.user is None and not self.is_in_link
        return described_options(self.options) if is_built_in else dict(self.options)

    @property
    def identity(self) -> object:
        """The JSON value that identifies the decoder, with its options, in a store."""
        return self.described if self.user is None else [self.user.identity, self.described]

    @property
    def user_name(self) -> str | None:
        """The name of a user's decoder in tables, or None for a built-in one."""
        return None if self.user is None else self.user.name

    def build(self, code: Code) -> StudyDecoder:
        """Return the decoder for a code. A user's own code first runs when that decodes."""
        if self.user is None:
            return make_study_decoder(structure_of(code), self.options)
        details = [f"{name}={value!r:.40}" for name, value in self.options.items()]
        if self.label is not None:
            details.insert(0, repr(self.label))
        title = f"the decoder {self.user.name}"
        if details:
            title += f" ({', '.join(details)})"
        return BlackBoxDecoder(self.user, code, f"{title} for {code.name}", self.batch_size)
