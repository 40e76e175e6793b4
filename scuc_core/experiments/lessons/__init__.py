"""Lessons: a question, the runs that answer it, and an explanation whose numbers come from those runs."""

from scuc_core.experiments.lessons.files import load_lesson, load_lessons
from scuc_core.experiments.lessons.lesson import Answer, Lesson

__all__ = ["Answer", "Lesson", "load_lesson", "load_lessons"]
