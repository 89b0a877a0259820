from ._compression import compress as compress
from ._compression import decompress as decompress
from ._errors import Error as Error
from ._errors import FileError as FileError
from ._errors import FormatError as FormatError
from ._errors import InternalError as InternalError
from ._errors import LossError as LossError
from ._errors import LossWarning as LossWarning
from ._errors import MeshWarning as MeshWarning
from ._files import Part as Part
from ._files import Steps as Steps
from ._files import read as read
from ._files import read_part as read_part
from ._files import register_meshio as register_meshio
from ._files import steps as steps
from ._files import write as write
from ._files import write_steps as write_steps
from ._inspection import Finding as Finding
from ._inspection import Report as Report
from ._inspection import check as check
from ._inspection import diff as diff
from ._inspection import render as render
from ._mesh import Mesh as Mesh
from ._mesh import from_meshio as from_meshio
from ._mesh import from_pyvista as from_pyvista
from ._polytopes import Polytopes as Polytopes

__version__: str
