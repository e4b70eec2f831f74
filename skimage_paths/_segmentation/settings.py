"""What a model holds besides its weights."""

from dataclasses import dataclass

Pair = tuple[float, float]


@dataclass(frozen=True)
class Lesson:
    """What a fitted model remembers of its examples."""

    black_ridges: bool
    sheets: bool
    #: Their pixels' sides, or None if no `spacing` was given.
    spacing: tuple[float, ...] | None
    #: The least and the greatest width that it looks for, in the units of `spacing`.
    width: Pair
    #: None for grey images.
    channel_axis: int | None
    #: The least and the greatest value of each channel.
    ranges: tuple[Pair, ...]
    #: The root mean square of all values.
    magnitude: float
    #: The model reads as many planes as there are channels. Each is a weighted sum of
    #: the channels, and the first has bright ridges.
    mixing: tuple[tuple[float, ...], ...]
    #: The middle and the spread of each plane, by which its brightness is judged.
    levels: tuple[Pair, ...]


@dataclass(frozen=True)
class Settings:
    """How a model's two logits become a mask, and what it was fitted to."""

    ndim: int
    #: A pixel can be marked if the logit of the outline exceeds this.
    outline: float
    #: It is then likely, or sure, if the logit of the presence exceeds these.
    likely: float
    sure: float
    #: In pixels of the finest scale: the default length of a seed's path, and the most
    #: steps that a seed grows.
    length: float
    growth: int
    #: None for a default model.
    lesson: Lesson | None = None

    def describe(self) -> str:
        """Say which images the model takes."""
        if (lesson := self.lesson) is None or lesson.channel_axis is None:
            images = f"{self.ndim}-D grey images"
        else:
            images = f"{self.ndim}-D images with {len(lesson.ranges)} channel(s)"
        if lesson is None:
            return images
        return f"{'dark' if lesson.black_ridges else 'bright'} ridges in {images}"


#: Those of the default models.
DEFAULTS = {
    2: Settings(2, 0.05, 1.2, 3.2, 14, 48),
    3: Settings(3, 0, 1.5, 2.25, 16, 24),
}
