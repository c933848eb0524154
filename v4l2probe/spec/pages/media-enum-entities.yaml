title: MEDIA_IOC_ENUM_ENTITIES
page: mediactl/media-ioc-enum-entities
clauses:
  media.enum-entities: >-
    ENUM_ENTITIES gives the topology's entities by id or in order, with their names and numbers of
    pads and outbound links, and EINVAL for any other id. Obsolete and reserved members are zero.
