from ._arrival import arrival as arrival
from ._chongqing import chongqing as chongqing
from ._demo import write_demo as write_demo
from ._henan import henan as henan
from ._hubei import hubei as hubei
from ._study import Study as Study
