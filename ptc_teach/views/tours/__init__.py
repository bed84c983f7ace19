"""Pictures of package tours."""

from ptc_teach.views.kit.model_views import ModelViews, Tab
from ptc_teach.views.tours.places import places

VIEWS = ModelViews(tab=Tab("Places", places))
