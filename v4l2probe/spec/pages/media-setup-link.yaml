title: MEDIA_IOC_SETUP_LINK
page: mediactl/media-ioc-setup-link
clauses:
  media.link-switches: SETUP_LINK enables or disables a mutable link, and changes no other.
  media.link-immutable: >-
    SETUP_LINK gives EINVAL for a change to an immutable link, but not for its present state.
  media.link-einval: SETUP_LINK gives EINVAL for a link that does not exist.
  media.link-busy: SETUP_LINK gives EBUSY for a change to a streaming link that is not dynamic.
