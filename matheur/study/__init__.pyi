from .cluster import dask_executor as dask_executor
from .design import Instance as Instance
from .design import Study as Study
from .reading import read_study as read_study
from .runs import Record as Record
from .runs import run_study as run_study
from .writing import write_report as write_report
