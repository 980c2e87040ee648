from tests.user import styled, user

__all__ = ["styled", "user"]
