from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Actions(_message.Message):
    __slots__ = ["count", "handle", "kind", "lp", "new_kinds", "op", "problem", "size", "value"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    LP_FIELD_NUMBER: _ClassVar[int]
    NEW_KINDS_FIELD_NUMBER: _ClassVar[int]
    OP_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    count: _containers.RepeatedScalarFieldContainer[int]
    handle: _containers.RepeatedScalarFieldContainer[int]
    kind: _containers.RepeatedScalarFieldContainer[int]
    lp: _containers.RepeatedScalarFieldContainer[int]
    new_kinds: _containers.RepeatedScalarFieldContainer[str]
    op: _containers.RepeatedScalarFieldContainer[int]
    problem: Problem
    size: _containers.RepeatedScalarFieldContainer[float]
    value: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, count: _Optional[_Iterable[int]] = ..., op: _Optional[_Iterable[int]] = ..., lp: _Optional[_Iterable[int]] = ..., kind: _Optional[_Iterable[int]] = ..., handle: _Optional[_Iterable[int]] = ..., value: _Optional[_Iterable[float]] = ..., size: _Optional[_Iterable[float]] = ..., new_kinds: _Optional[_Iterable[str]] = ..., problem: _Optional[_Union[Problem, _Mapping]] = ...) -> None: ...

class Answer(_message.Message):
    __slots__ = ["json", "problem"]
    JSON_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    json: bytes
    problem: Problem
    def __init__(self, json: _Optional[bytes] = ..., problem: _Optional[_Union[Problem, _Mapping]] = ...) -> None: ...

class Call(_message.Message):
    __slots__ = ["json", "method"]
    JSON_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    json: bytes
    method: str
    def __init__(self, method: _Optional[str] = ..., json: _Optional[bytes] = ...) -> None: ...

class Events(_message.Message):
    __slots__ = ["cause", "handle", "kind", "source", "target", "time"]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    cause: _containers.RepeatedScalarFieldContainer[int]
    handle: _containers.RepeatedScalarFieldContainer[int]
    kind: _containers.RepeatedScalarFieldContainer[int]
    source: _containers.RepeatedScalarFieldContainer[int]
    target: _containers.RepeatedScalarFieldContainer[int]
    time: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, time: _Optional[_Iterable[float]] = ..., source: _Optional[_Iterable[int]] = ..., target: _Optional[_Iterable[int]] = ..., kind: _Optional[_Iterable[int]] = ..., handle: _Optional[_Iterable[int]] = ..., cause: _Optional[_Iterable[int]] = ...) -> None: ...

class Problem(_message.Message):
    __slots__ = ["file", "input", "line", "message", "path", "stack", "unknown_method"]
    FILE_FIELD_NUMBER: _ClassVar[int]
    INPUT_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    STACK_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_METHOD_FIELD_NUMBER: _ClassVar[int]
    file: str
    input: bool
    line: int
    message: str
    path: str
    stack: str
    unknown_method: bool
    def __init__(self, message: _Optional[str] = ..., input: bool = ..., path: _Optional[str] = ..., file: _Optional[str] = ..., line: _Optional[int] = ..., stack: _Optional[str] = ..., unknown_method: bool = ...) -> None: ...

class Reply(_message.Message):
    __slots__ = ["actions", "answer", "question"]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    actions: Actions
    answer: Answer
    question: Call
    def __init__(self, answer: _Optional[_Union[Answer, _Mapping]] = ..., actions: _Optional[_Union[Actions, _Mapping]] = ..., question: _Optional[_Union[Call, _Mapping]] = ...) -> None: ...

class Request(_message.Message):
    __slots__ = ["answer", "call", "events"]
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    CALL_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    answer: Answer
    call: Call
    events: Events
    def __init__(self, call: _Optional[_Union[Call, _Mapping]] = ..., events: _Optional[_Union[Events, _Mapping]] = ..., answer: _Optional[_Union[Answer, _Mapping]] = ...) -> None: ...
