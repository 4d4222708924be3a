"""Jobs, uploads and tokens: the service without HTTP."""

from typing import TYPE_CHECKING

from jointlab.lazy import lazy_exports

if TYPE_CHECKING:
    from jointlab.reading import Limits as Limits
    from jointlab.reduction import parse_recipe as parse_recipe
    from jointlab.service.backend import Backend as Backend
    from jointlab.service.browsing import name_filter as name_filter
    from jointlab.service.curves import POINTS as POINTS
    from jointlab.service.drafts import ID_PATTERN as ID_PATTERN
    from jointlab.service.drafts import Draft as Draft
    from jointlab.service.drafts import DraftWriter as DraftWriter
    from jointlab.service.drafts import UploadTooLargeError as UploadTooLargeError
    from jointlab.service.uploading import UploadOptions as UploadOptions
    from jointlab.service.versions import folder_of as folder_of
    from jointlab.service.versions import list_versions as list_versions
    from jointlab.service.versions import published_file as published_file
    from jointlab.specimens.filters import id_filter as id_filter
else:
    __getattr__ = lazy_exports(__name__)
