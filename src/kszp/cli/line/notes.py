"""What every page about a line says."""

from kszp.language import Text

MODEL = Text(
    "This is a model for testing the detector and studying a crossing, with assumed constants. It "
    "controls no real signal, and stands in for no measurement on a real line.",
    "Это модель для проверки обнаружителя и изучения переезда; её постоянные приняты без "
    "измерений. Она не управляет настоящими сигналами и не заменяет измерений на линии.",
)
