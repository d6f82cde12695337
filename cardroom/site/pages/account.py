"""Logging in and out, the second factor, and changing one's own password.

These replace Django's own admin views, which would leave nothing in the audit trail.
"""

from base64 import b32encode, b64encode
from contextlib import suppress
from functools import cached_property
from typing import Any, cast

import qrcode
from django import forms
from django.contrib import admin, messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import path, reverse
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST
from django_otp.plugins.otp_totp.models import TOTPDevice
from qrcode.image.svg import SvgPathFillImage
from unfold.forms import AuthenticationForm

from audit.log import LogBusy
from cardroom.access import logins, people, second_factor, usernames
from cardroom.site.base import FormPage, refuse


class LoginForm(AuthenticationForm):  # type: ignore[misc]
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "That name and password do not match.",
    }
    known_name = ""

    def clean_username(self) -> str:
        typed: str = self.cleaned_data["username"]
        if user := usernames.find(typed):
            self.known_name = user.username
        return self.known_name or typed

    def clean(self) -> Any:
        try:
            return super().clean()
        except forms.ValidationError:
            locked = getattr(self.request, "axes_locked_out", False)
            # Axes counts a try, and says how many there have been, only if it was not yet locked.
            if getattr(self.request, "axes_failures_since_start", None):
                with suppress(LogBusy):
                    action = "locked_out" if locked else "wrong_password"
                    logins.record_failure(self.request, action, self.known_name)
            if locked:
                raise forms.ValidationError(
                    "Too many failed tries. Wait 15 minutes, or ask an administrator to unlock you."
                ) from None
            raise

    def confirm_login_allowed(self, user: User) -> None:
        super().confirm_login_allowed(user)
        if not people.held_roles(user):
            raise forms.ValidationError("You have no role yet. Ask an administrator for one.")


class Login(auth_views.LoginView):
    form_class = LoginForm
    http_method_names = ["get", "head", "post"]
    template_name = "admin/login.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        request = self.request
        page = {"title": "Log in", "app_path": request.get_full_path(), "username": request.user}
        return super().get_context_data(**admin.site.each_context(request), **page, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        try:
            logins.log_in(self.request, form.get_user())
        except LogBusy as busy:
            refuse(form, busy)
            return self.form_invalid(form)
        return HttpResponseRedirect(self.get_success_url())


@require_POST
def logout(request: HttpRequest) -> HttpResponse:
    with suppress(LogBusy):
        logins.log_out(request)
    return HttpResponseRedirect(reverse("admin:login"))


@method_decorator(sensitive_post_parameters(), name="dispatch")
class OwnPage(FormPage):
    """About the person who is logged in, so it needs no duty."""

    needs_room = False

    def allowed(self) -> bool:
        return True

    def may_write(self) -> bool:
        return True

    @property
    def user(self) -> User:
        return cast("User", self.request.user)


class Password(OwnPage):
    title = submit = "Change password"
    refusal_fields = {"password": "new_password1"}

    def get_form(self, form_class: Any = None) -> PasswordChangeForm:
        form = PasswordChangeForm(self.user, **self.get_form_kwargs())
        form.fields["new_password1"].help_text = people.PASSWORD_ADVICE
        form.fields["new_password2"].help_text = ""
        return form

    def save(self, form: PasswordChangeForm) -> str:
        people.set_password(self.user, form.cleaned_data["new_password1"], by=self.by)
        update_session_auth_hash(self.request, self.user)
        messages.success(self.request, "Your password is changed.")
        return reverse("admin:index")


class CodeForm(forms.Form):
    code = forms.RegexField(
        r"^[0-9]{3} ?[0-9]{3}\Z",
        strip=True,
        label="Code from the app",
        error_messages={"invalid": "Type the six digits that the app shows."},
        widget=forms.TextInput(
            {"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": True}
        ),
    )


class SecondFactor(auth_views.RedirectURLMixin, OwnPage):
    """Asks for a code, or enrols a person who has no app yet."""

    title = "Second factor"
    submit = "Continue"
    template_name = "cardroom/access/second_factor.html"
    form_class = CodeForm
    next_page = "admin:index"

    @cached_property
    def device(self) -> TOTPDevice | None:
        return second_factor.device_of(self.user)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.device is None:
            draft = second_factor.draft_device(self.request, self.user)
            image = qrcode.make(draft.config_url, image_factory=SvgPathFillImage)
            key = b32encode(draft.bin_key).decode()
            kwargs["qr_code"] = b64encode(image.to_string()).decode()
            kwargs["key"] = " ".join(key[start : start + 4] for start in range(0, len(key), 4))
        return super().get_context_data(owed=second_factor.is_owed(self.user), **kwargs)

    def save(self, form: CodeForm) -> str:
        code = form.cleaned_data["code"].replace(" ", "")
        if self.device is None:
            second_factor.enrol(self.request, self.user, code)
            messages.success(self.request, "From now on, logging in will ask for a code.")
        else:
            second_factor.verify(self.request, self.user, self.device, code)
        return self.get_success_url()


urlpatterns = [
    path("login/", Login.as_view(), name="login"),
    path("logout/", logout, name="logout"),
    path("password_change/", Password.as_view(), name="password_change"),
    path("second-factor/", SecondFactor.as_view(), name="second_factor"),
]
