title: Types and flags of the media graph
page: mediactl/media-types
clauses:
  media.pads: >-
    A pad belongs to an entity, which numbers its pads from 0, and is either a sink or a source.
  media.links: >-
    A link joins elements of the kinds that its type says, and data flows from a source to a sink.
    An immutable link is enabled and not dynamic. At most one link into a pad is enabled.
