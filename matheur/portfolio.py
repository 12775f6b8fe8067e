"""The parts of a `PortfolioProblem`. Other problems have tasks and employees of their own."""

from matheur.models.portfolio.data import Competency, Employee, Interaction, Logistic, Project, Task

__all__ = ["Competency", "Employee", "Interaction", "Logistic", "Project", "Task"]
