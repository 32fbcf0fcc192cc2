"""The dashboard: its pages and assets, and the view of a study that its page polls.

The pages hold no data, so they need no token. Their scripts fetch everything from the API.
"""

from nextrep.dashboard.pages import router
from nextrep.dashboard.view import list_view, study_view

__all__ = ["list_view", "router", "study_view"]
