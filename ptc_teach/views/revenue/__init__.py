"""Pictures of capacity control."""

from ptc_teach.views.kit.model_views import ModelViews

VIEWS = ModelViews()
