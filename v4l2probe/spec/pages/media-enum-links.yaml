title: MEDIA_IOC_ENUM_LINKS
page: mediactl/media-ioc-enum-links
clauses:
  media.enum-links: >-
    ENUM_LINKS stores an entity's pads and outbound links as the topology has them, where it is
    given arrays, with reserved members zero. It gives EINVAL for an unknown entity.
