# The stubs of the extension module, in one file for each area of the bindings.
from .bandits import *
from .correlated import *
from .descent import *
from .enumeration import *
from .exact_solvers import *
from .foundation import *
from .io import *
from .loss import *
from .many import *
from .simulators import *
from .structured import *
