from tests.user import shop, styled, user

__all__ = ["shop", "styled", "user"]
