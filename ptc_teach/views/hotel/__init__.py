"""Hotel prices: sliders to play with, and the report's calendar."""

from ptc_teach.views.hotel.price_calendar import pictures
from ptc_teach.views.hotel.sliders import PriceSliders as PriceSliders, hotel_prices as hotel_prices
from ptc_teach.views.kit.model_views import ModelViews

VIEWS = ModelViews(widget=hotel_prices, pictures=pictures)
