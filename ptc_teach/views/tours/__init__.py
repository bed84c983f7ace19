"""Pictures of package tours."""

from ptc_teach.views.kit.model_views import ModelViews, Tab
from ptc_teach.views.tours.cards import cards, problem
from ptc_teach.views.tours.places import places
from ptc_teach.views.tours.report import pictures

VIEWS = ModelViews(tab=Tab("Places", places), pictures=pictures, problem=problem, cards=cards)
