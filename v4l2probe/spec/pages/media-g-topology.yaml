title: MEDIA_IOC_G_TOPOLOGY
page: mediactl/media-ioc-g-topology
clauses:
  media.topology-fills: >-
    Without arrays G_TOPOLOGY counts the elements. With them it stores that many, under the same
    version, with reserved members zero.
  media.topology-enospc: >-
    G_TOPOLOGY gives ENOSPC for an array that is too small, and stays within it.
  media.entities: >-
    Every element has an id of its own, and every entity a name of its own and a known function.
  media.interfaces: >-
    Each V4L2 interface names a node of its type, and each entity for V4L2 I/O is linked to one.
untestable:
  - text: The version rises whenever an element is added or removed.
    why: An application cannot add or remove one.
