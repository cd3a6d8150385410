import type { Area } from "../area.ts"

export default {
  package: "core",
  headers: ["limits.h", "poll.h", "sys/epoll.h", "sys/eventfd.h", "sys/fanotify.h", "sys/inotify.h", "sys/timerfd.h"],
  flags: {
    POLL: /^POLL(IN|OUT|PRI|ERR|HUP|NVAL|RDHUP|(RD|WR)(NORM|BAND))$/,
    EPOLL: /^EPOLL(IN|OUT|PRI|ERR|HUP|RDHUP|ET|ONESHOT|WAKEUP|EXCLUSIVE)$/,
    EPOLL_CREATE: ["EPOLL_CLOEXEC"],
    EPOLL_CTL: /^EPOLL_CTL_/,
    EFD: /^EFD_/,
    TFD: ["TFD_CLOEXEC", "TFD_NONBLOCK"],
    TFD_TIMER: /^TFD_TIMER_/,
    IN_INIT: ["IN_CLOEXEC", "IN_NONBLOCK"],
    IN: /^IN_(?!CLOEXEC|NONBLOCK)/,
    FAN_INIT: /^FAN_(CLOEXEC|NONBLOCK|ENABLE_AUDIT|(CLASS|UNLIMITED|REPORT)_\w+)$/,
    FAN_MARK: /^FAN_MARK_/,
    FAN: [
      /^FAN_(ACCESS|MODIFY|ATTRIB|CLOSE(_WRITE|_NOWRITE)?|OPEN(_EXEC)?|(OPEN|ACCESS|OPEN_EXEC)_PERM)$/,
      /^FAN_(MOVED_(FROM|TO)|MOVE|CREATE|DELETE|(DELETE|MOVE)_SELF|RENAME|ONDIR|EVENT_ON_CHILD)$/
    ],
    FAN_RESPONSE: ["FAN_ALLOW", "FAN_DENY", "FAN_AUDIT"],
    FAN_EVENT_INFO_TYPE: /^FAN_EVENT_INFO_TYPE_(FID|DFID|(OLD_|NEW_)?DFID_NAME)$/
  },
  constants: ["FAN_Q_OVERFLOW", "FAN_EVENT_INFO_TYPE_PIDFD"],
  structs: [
    "itimerspec",
    "inotify_event",
    "fanotify_event_metadata",
    "fanotify_event_info_fid",
    "fanotify_event_info_pidfd",
    "fanotify_response"
  ],
  fields: { "inotify_event.name": "omit", "fanotify_event_info_fid.handle": "omit" }
} satisfies Area
